<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.7">
      <rastershader>
        <colorrampshader colorRampType="DISCRETE" clip="0">
          <item value="2.0" color="#ffffff" alpha="0" label="below 2 kg/ha/yr" />
          <item value="3.0" color="#eef7c8" alpha="110" label="2 to 3 kg/ha/yr" />
          <item value="5.0" color="#c9e9b9" alpha="170" label="3 to 5 kg/ha/yr" />
          <item value="7.0" color="#9fd8b4" alpha="220" label="5 to 7 kg/ha/yr" />
          <item value="10.0" color="#6fc5b9" alpha="255" label="7 to 10 kg/ha/yr" />
          <item value="15.0" color="#48acbe" alpha="255" label="10 to 15 kg/ha/yr" />
          <item value="20.0" color="#2f90bb" alpha="255" label="15 to 20 kg/ha/yr" />
          <item value="30.0" color="#2470b0" alpha="255" label="20 to 30 kg/ha/yr" />
          <item value="50.0" color="#2451a1" alpha="255" label="30 to 50 kg/ha/yr" />
          <item value="70.0" color="#1d3584" alpha="255" label="50 to 70 kg/ha/yr" />
          <item value="inf" color="#101c58" alpha="255" label="above 70 kg/ha/yr" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
    <provider>
      <resampling enabled="true" zoomedInResamplingMethod="bilinear" zoomedOutResamplingMethod="bilinear" maxOversampling="2" />
    </provider>
    <resamplingStage>provider</resamplingStage>
  </pipe>
</qgis>
