<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="singleSymbol">
    <symbols>
      <symbol name="0" type="marker" alpha="1" clip_to_extent="0">
        <layer class="SimpleMarker" enabled="1">
          <Option type="Map"><Option name="name" type="QString" value="circle"/><Option name="size" type="QString" value="3"/><Option name="color" type="QString" value="213,40,0,0"/><Option name="outline_color" type="QString" value="213,40,0,255"/><Option name="outline_width" type="QString" value="0.4"/></Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
